from tests.connections.wireless.conftest import line, radio

__all__ = ["line", "radio"]
