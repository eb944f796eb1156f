"""One local web page that shows the stream."""
