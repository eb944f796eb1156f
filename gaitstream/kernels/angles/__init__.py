"""Events and phase from hip and knee angles."""
