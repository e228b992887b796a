from tests.reasoning.conftest import bench

__all__ = ["bench"]
