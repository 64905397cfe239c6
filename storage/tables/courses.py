"""The wear tests that may tell one another how wear goes on."""

from sqlalchemy import Index
from sqlmodel import Field, SQLModel


class WearCourse(SQLModel, table=True):
    """A sample with a wear line and named materials. It follows from the sample's own result."""

    __tablename__ = "wear_course"
    __table_args__ = (Index("ix_wear_course_kind_distance", "kind", "distance"),)

    sample_id: int = Field(foreign_key="sample.id", primary_key=True)
    result_key: str
    kind: str
    """A digest of what like tests share exactly."""
    content: str
    """A digest of all that another sample takes from it."""
    distance: float
    """Of its last checkpoint, in m."""
    load: float
    speed: float
    temperature: float
    """To pick out like tests without reading their results. An unknown load or speed is 0."""
    lends: bool
    asks: bool
    """It has a life that longer tests could narrow."""
