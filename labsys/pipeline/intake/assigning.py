"""Giving files to samples: by the lab's templates, or else by the folder that they are in."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

from sqlmodel import Session, col, delete, select

from labsys.layout.namesakes import Namesakes, name_samples, owner_of
from labsys.layout.naming import UnclearLabel, sample_of
from labsys.layout.placing import Placement, name_key, placer_of
from labsys.settings.naming import NamingSettings
from labsys.sheet.shared import purpose_of
from storage.catalogue import in_batches
from storage.history.succession import regrouping
from storage.layout import Layout
from storage.samples import get_or_add_sample, mark_changed
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.samples import Sample, SamplePlace
from storage.vocabulary.attachments import attachment_kind

_NO_FOLDER = "it is not in a sample's folder. Move it into one, or adopt the share as it is with `labsys adopt`"
_NO_TEMPLATE = "its path fits none of the lab's templates. Rename it, or add its habit on the set-up page"


def sample_names(session: Session, paths: Collection[str], rules: NamingSettings) -> dict[str, str | None]:
    """Each path's sample. Namesakes that arrive together are both named after their folders."""
    if not rules.templates:
        return {path: _by_folder(path, rules)[0] for path in paths}
    placer = placer_of(rules)
    placed = {path: placer.place(path) for path in paths if attachment_kind(path) is None}
    names = _names(session, {placement for placement in placed.values() if placement}, rules)
    found = {path: names[placement.key] if placement else None for path, placement in placed.items()}
    namesakes = _namesakes(session)
    for path in (path for path in paths if path not in placed):
        key = owner_of(path, placer, namesakes)
        found[path] = namesakes(key.rpartition("/")[2])[key] if key else None
    return found


def assign_samples(session: Session, files: Sequence[ShareFile], rules: NamingSettings) -> None:
    """A test plan, and a picture of no sample, are simply kept. Any other file without a sample is refused."""
    names = sample_names(session, [file.path for file in files if not file.purpose], rules)
    ids = {name: get_or_add_sample(session, name).id for name in dict.fromkeys(names.values()) if name}
    for file in files:
        file.sample_id = None if file.purpose else ids.get(names[file.path] or "")
        if file.sample_id is not None:
            continue
        if file.purpose or attachment_kind(file.path):
            file.state, file.reason = "ingested", None
        else:
            file.state, file.reason = "refused", _NO_TEMPLATE if rules.templates else _by_folder(file.path, rules)[1]


def regroup(session: Session, rules: NamingSettings) -> None:
    """After the rules have changed. Edits, history and issued reports follow the files."""
    rows = session.exec(select(ShareFile.id, ShareFile.path, ShareFile.purpose).where(IN_FORCE)).all()
    paths = {path for _, path, purpose in rows if not purpose and attachment_kind(path) is None}
    placed = (placer_of(rules).place(path) for path in paths if rules.templates)
    unused = set(session.exec(select(SamplePlace.key))) - {placement.key for placement in placed if placement}
    for keys in in_batches(list(unused)):
        session.exec(delete(SamplePlace).where(col(SamplePlace.key).in_(keys)))
    with regrouping(session):
        sample_names(session, paths, rules)
        for batch in in_batches([file_id for file_id, _, _ in rows]):
            files = session.exec(select(ShareFile).where(col(ShareFile.id).in_(batch))).all()
            for file in files:
                file.state, file.reason, file.counts = "archived", None, False
            assign_samples(session, files, rules)


def find_shared_sheets(session: Session, layout: Layout) -> None:
    """Format 1 refused test plans and defaults. They begin to count when the lab adopts its share."""
    refused = select(ShareFile).where(ShareFile.state == "refused", col(ShareFile.purpose).is_(None), IN_FORCE)
    for file in session.exec(refused).all():
        file.purpose = purpose_of(file.path, layout.original(file.sha256))
    session.flush()


def _by_folder(path: str, rules: NamingSettings) -> tuple[str | None, str]:
    """The sample, and why there may be none."""
    try:
        return sample_of(path, rules), _NO_FOLDER
    except UnclearLabel as error:
        return None, str(error)


def _names(session: Session, placements: Collection[Placement], rules: NamingSettings) -> Mapping[str, str]:
    known: dict[str, dict[str, str]] = {}
    for batch in in_batches(list({name_key(placement.name) for placement in placements})):
        for row in session.exec(select(SamplePlace).where(col(SamplePlace.name_key).in_(batch))):
            known.setdefault(row.name_key, {})[row.key] = row.name
    names = {key: name for namesakes in known.values() for key, name in namesakes.items()}
    if new := [placement for placement in placements if placement.key not in names]:

        def is_free(name: str) -> bool:
            return session.exec(select(SamplePlace.key).where(SamplePlace.folded == name.casefold())).first() is None

        for key, name in name_samples(new, lambda plain: known.get(plain, {}), is_free).items():
            names[key] = _as_registered(session, name)
            session.add(SamplePlace(key=key, name_key=key.rpartition("/")[2], name=names[key], folded=name.casefold()))
        session.flush()
        _attach_strays(session, {name_key(placement.name) for placement in new}, rules)
    return names


def _as_registered(session: Session, name: str) -> str:
    """A test that was registered as B99 gets the files named b99."""
    spellings = session.exec(select(Sample.name).where(Sample.folded == name.casefold()).order_by(col(Sample.id))).all()
    return name if name in spellings or not spellings else spellings[0]


def _attach_strays(session: Session, new: Iterable[str], rules: NamingSettings) -> None:
    """Pictures and documents that came before their sample's first measurement."""
    is_stray = (col(ShareFile.sample_id).is_(None), col(ShareFile.purpose).is_(None), ShareFile.state == "ingested")
    wanted, every = set(new), _namesakes(session)
    for file_id, path in session.exec(select(ShareFile.id, ShareFile.path).where(IN_FORCE, *is_stray)).all():
        if key := owner_of(path, placer_of(rules), lambda plain: every(plain) if plain in wanted else {}):
            file = session.get_one(ShareFile, file_id)
            file.sample_id = get_or_add_sample(session, every(key.rpartition("/")[2])[key]).id
            file.state = "archived"
            mark_changed(session, Sample.id == file.sample_id)


def _namesakes(session: Session) -> Namesakes:
    @cache
    def namesakes(plain: str) -> Mapping[str, str]:
        return dict(session.exec(select(SamplePlace.key, SamplePlace.name).where(SamplePlace.name_key == plain)).all())

    return namesakes
