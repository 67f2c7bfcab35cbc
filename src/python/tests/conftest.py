import os

# Without this, scikit-learn skips its check of the array API. SciPy reads it when it is imported.
os.environ["SCIPY_ARRAY_API"] = "1"
