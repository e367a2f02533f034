"""The built pages as one document, in Word or PDF: a study's working paper, or the whole book."""
