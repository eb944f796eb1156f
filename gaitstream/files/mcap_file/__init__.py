"""Our own recordings. docs/recording-format.md describes them; a released format must stay readable."""

FORMAT_VERSION = 1
METADATA_NAME = "gaitstream"
SAMPLE_TOPIC = "sample/"  # and the sensor's name
CALL_TOPIC = "call"
LOSS_TOPIC = "lost"
