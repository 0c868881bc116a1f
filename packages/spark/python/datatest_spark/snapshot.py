"""A snapshot of the attributes of every library's modules and classes, and the way back to it.

Not every change may be undone. A library that fills a registry and sets a flag breaks if only the flag is put back, and
one that patches another as it is imported stays loaded. So what an import changes becomes part of the snapshot, and
of the other changes, those stay that the library makes itself and the test's code does not.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

from .assignments import UserCode, library_assigns
from .patches import is_patch

ABSENT: Any = object()
# In a class's `__flags__`, from Python 3.10 on.
IMMUTABLE_TYPE = 1 << 8
# `Isolation` restores these itself.
NOT_CONTENTS = {("sys", "modules"), ("sys", "path_importer_cache"), ("sys", "path"), ("warnings", "filters")}


class Attributes:
    """A module's or a class's attributes."""

    def __init__(self, owner: Any, module: str) -> None:
        self.owner = owner
        self.module = module
        self.live = vars(owner)
        self.saved = dict(self.live)

    def changes(self) -> dict[str, Any]:
        """The present value of each attribute that is not as saved."""
        # Equality is the quick test, but a value's `__eq__` may raise.
        try:
            if self.live == self.saved:
                return {}
        except Exception:
            pass
        now = dict(self.live)
        pairs = [(name, now.get(name, ABSENT)) for name in {**self.saved, **now}]
        return {name: value for name, value in pairs if value is not self.saved.get(name, ABSENT)}

    def accept(self, name: str, value: Any) -> None:
        if value is ABSENT:
            self.saved.pop(name, None)
        else:
            self.saved[name] = value

    def restore(self, user: UserCode) -> None:
        changes = self.changes()
        suspects = {name for name, value in changes.items() if not self._is_submodule(name, value)}
        patched = {name for name in suspects if self._is_patched(name, changes[name], user)}
        if patched:
            # A library that patches another on request adds a mark beside the patch, so as not to do it twice.
            patched |= suspects - self.saved.keys()
        for name, value in changes.items():
            if name not in patched:
                self.accept(name, value)
            elif name in self.saved:
                setattr(self.owner, name, self.saved[name])
            else:
                delattr(self.owner, name)

    def _is_submodule(self, name: str, value: Any) -> bool:
        return type(value) is ModuleType and value.__name__ == f"{self.module}.{name}"

    def _is_patched(self, name: str, value: Any, user: UserCode) -> bool:
        if is_patch(value):
            return True
        if name not in self.saved:
            return user.assigns(name)
        # Private data is taken for the library's state, which it may set in ways that no bytecode shows.
        is_state = name.startswith("_") and not callable(self.saved[name])
        return user.assigns(name) or not (is_state or library_assigns(self.module.partition(".")[0], name))


class Items:
    """The items of a public dict, list or set of a module or a class, such as `mimetypes.types_map`."""

    def __init__(self, live: Any, names: tuple[str, str]) -> None:
        self.names = names
        """The names of the owner and of the attribute."""
        self._live = live
        self.accept()

    def accept(self) -> None:
        self._saved = self._live.copy()

    def changed(self) -> bool:
        try:
            return bool(self._live != self._saved)
        except Exception:
            return True

    def restore(self, user: UserCode) -> None:
        if not all(map(user.mentions, self.names)):
            self.accept()
        elif type(self._live) is list:
            self._live[:] = self._saved
        else:
            self._live.clear()
            self._live.update(self._saved)


class LibrarySnapshot:
    def __init__(self) -> None:
        self._namespaces: dict[int, Attributes] = {}
        self._contents: list[Items] = []

    def add(self, name: str, module: Any) -> list[dict[str, Any]]:
        """Saves a module and its classes, and gives the attributes of those that are new."""
        added = []
        for owner in [module, *filter(_is_changeable_class, list(getattr(module, "__dict__", {}).values()))]:
            if id(owner) in self._namespaces or not hasattr(owner, "__dict__"):
                continue
            home = name if owner is module else str(vars(owner).get("__module__", name))
            namespace = self._namespaces[id(owner)] = Attributes(owner, home)
            added.append(namespace.saved)
            label = name.rpartition(".")[2] if owner is module else owner.__name__
            for key, value in namespace.saved.items():
                is_public = not f"{key}".startswith("_")
                if is_public and type(value) in (dict, list, set) and (name, key) not in NOT_CONTENTS:
                    self._contents.append(Items(value, (label, key)))
        return added

    def watch(self) -> Callable[[], None]:
        """Gives a function that makes the changes from now on part of the snapshot, but not the earlier ones."""
        earlier = self._changes()
        untouched = [contents for contents in self._contents if not contents.changed()]

        def accept() -> None:
            for namespace, changes in self._changes().items():
                for name, value in changes.items():
                    if name not in earlier.get(namespace, {}):
                        namespace.accept(name, value)
            for contents in filter(Items.changed, untouched):
                contents.accept()

        return accept

    def restore(self, user: UserCode) -> None:
        for namespace in self._changes():
            namespace.restore(user)
        for contents in filter(Items.changed, self._contents):
            contents.restore(user)

    def _changes(self) -> dict[Attributes, dict[str, Any]]:
        return {each: changes for each in list(self._namespaces.values()) if (changes := each.changes())}


def _is_changeable_class(value: Any) -> bool:
    return issubclass(type(value), type) and not value.__flags__ & IMMUTABLE_TYPE
