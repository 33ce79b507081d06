"""The contract between the runtime and a kernel. Both sides take every name and layout from here.

The runtime uses these classes as they are, and `declarations` writes them out as Cython. Nothing but the
standard library may be imported, since this file is also read while lie-dg is being installed.

A record is all that the solver remembers of one member, as plain doubles:

    head | the head where a run can resume | state | H | what only a kernel reads | account | history

A row is the time, H, the distance from the space, the columns, then the work and the dissipated energy. An
event's row has its number in front. Those two and the account are there only with a `balance`.
"""

from __future__ import annotations

import enum
from ctypes import CFUNCTYPE, Structure, c_bool, c_double, c_int, c_ssize_t, c_void_p
from typing import Any

#: Changes whenever this contract does. `released.py` drives the modules of earlier ones.
INTERFACE = 3


class Status(enum.IntEnum):
    """Where a member stands after a slice. The numbers are saved with runs."""

    RUNNING = 0  # the time or a buffer ran out: call again
    FINISHED = 1
    STOPPED = 2  # by an event
    HANDED_OVER = 3  # lanes only: go on from this record in a machine of one member
    NOT_CONVERGED = 4
    NOT_FINITE = 5  # the state left the domain of H or of the vector field
    STEP_UNDERFLOW = 6  # no step that advances the time meets the tolerance
    JUMP = 7  # H jumps where the run would go
    CRAWLING = 8  # shorter steps are no more accurate, so the run would never end
    STICKS = 9  # the field points back at a switch from both its sides
    KINK = 10  # a constraint has a kink where the run would go
    AMBIGUOUS = 11  # the Lagrangian jumps in a way that does not decide the motion
    NO_ROOM = 12  # there is no memory to follow the switches


class Solver(enum.IntEnum):
    """The option `solver`."""

    AUTO = 0
    NEWTON = 1
    FIXED_POINT = 2


class Mode(enum.IntEnum):
    """How a step is solved at first. The numbers are saved with runs."""

    PLAIN = 0  # fixed-point iteration
    DENSE = 1  # Newton's method with one Jacobian of the vector field
    KRYLOV = 2  # Newton's method with the exact derivative of the residual


class Field(enum.IntEnum):
    """The head of a record. A saved run has these names with it, so their order may change."""

    STATUS = 0
    STARTED = enum.auto()  # 1 once the first integrals are measured
    TIME = enum.auto()
    STEPS = enum.auto()
    ITERATIONS = enum.auto()
    ROWS = enum.auto()  # written since the run began
    EVENTS = enum.auto()
    REJECTED = enum.auto()  # steps tried again with a shorter length
    NEWTON_STEPS = enum.auto()  # steps solved by a form of Newton's method
    PROJECTED_STEPS = enum.auto()  # steps that projected onto nearly dependent integrals
    FIRST_ENERGY = enum.auto()
    ENERGY_ERROR = enum.auto()  # the largest |H - first H| at any step
    BALANCE_ERROR = enum.auto()  # the same for H - work + dissipated
    NEXT_STEP = enum.auto()  # the length that a tolerance tries next, or zero if there is no guess yet
    LAST_STEP = enum.auto()  # signed
    FAILED_STEP = enum.auto()  # the length of the step that ended the run
    RESIDUAL = enum.auto()  # of that step, relative to the state
    FAILED_TURN = enum.auto()  # the share that it took of the most that a chart can turn
    REWEIGHTED = enum.auto()  # 1 once a step has needed the automatic weights, which the run then keeps
    MODE = enum.auto()
    KRYLOV_STEPS = enum.auto()  # how many more steps stay in the mode KRYLOV
    CORRECTION = enum.auto()  # the last one's size, relative to the state
    CONTRACTION = enum.auto()  # of the last iteration
    # The rest is for adaptive steps, and is zero until it is known.
    ACCURATE_STEP = enum.auto()  # the length that the last step's error allowed
    CEILING = enum.auto()  # a length that stays clear of the last one that could not be solved
    LONGEST_STEP = enum.auto()
    SIDE_CHANGES = enum.auto()  # how often one switch has changed its side since the last step
    SETBACKS = enum.auto()  # grows with each step that is tried again, and fades with each that is taken
    STIFF_STEPS = enum.auto()  # how many in a row were far shorter than their error allowed
    PLAIN_PACE = enum.auto()  # the work for a unit of time that Newton's method has to beat
    NEWTON_TRIAL = enum.auto()  # steps that it still has to do so
    # The second release's head ends here.
    HAS_SCALES = enum.auto()  # 1 once the record has each coordinate's largest motion and size
    FASTEST_RATE = enum.auto()  # the spectral radius of the field's Jacobian, as last estimated
    RESOLVED_BAND = enum.auto()  # the rounding of H in the last step that moved far more energy than that
    MISSED_KICKS = enum.auto()  # projections in a row that could not move the momenta along their rates
    DECAYED_STEPS = enum.auto()  # steps that were limited by an entry below the rounding of its earlier size
    HAS_SIDES = enum.auto()  # 1 once the record has the point that decides the switches' sides
    SIDES_TIME = enum.auto()  # that point's time
    BREAKS_TIME = enum.auto()  # the time that decides the sides of the switches in time
    LAST_SWITCH = enum.auto()  # the number of the clearance that SIDE_CHANGES counts for
    SEARCHED = enum.auto()  # how far beyond TIME the events are written already
    SPLITTING = enum.auto()  # 1 while adaptive steps take a fixed step across a jump


class Account(enum.IntEnum):
    """What a state has with it, given time, forces or dissipation. The numbers are saved with runs."""

    CLOCK = 0
    DRIVE = 1  # |dH/dt|
    JITTER = 2  # what the rounding of the time does to H
    # Each sum is followed by what rounding took from it.
    WORK = 3
    DISSIPATED = 5
    AIM = 7  # the value of H that would balance the two


HEAD, ACCOUNT = len(Field), Account.AIM + 2


class Opened(enum.IntEnum):
    """What came of opening a workspace."""

    READY = 0
    BAD_INDEX = 1
    BAD_SIZE = 2
    NO_MEMORY = 3


class Doubles(c_void_p):
    """The address of an array of doubles."""


class Integers(c_void_p):
    """The address of an array of `Py_ssize_t`."""


class Work(c_void_p):
    """The address of a kernel's workspace, which only the kernel reads."""


class Opening(Structure):
    """The parameters of a workspace, and what the kernel finds out from them."""

    _fields_ = (
        ("values", Doubles),  # for each member, all its parameters by rows
        ("value_count", c_ssize_t),  # for one member
        ("table_rows", Integers),  # the length of each parameter's first axis
        # The kernel fills in the rest.
        ("sites", Integers),  # of each column of a row
        ("work", Work),  # to be closed, whatever the outcome
        ("state_size", c_ssize_t),
        ("row_size", c_ssize_t),
        ("record_size", c_ssize_t),
        ("optional_size", c_ssize_t),  # the numbers at a record's end that may be zeros, if it lacks them
        ("event_room", c_ssize_t),  # the most events that one step can have
        ("bad_place", c_ssize_t),  # after BAD_INDEX: which of the description's `indices`
        ("bad_index", c_ssize_t),
        ("bad_limit", c_ssize_t),
        # New fields go last, where a module of the second release does not look.
        ("history_size", c_ssize_t),  # the numbers after a record's account
    )


class Slice(Structure):
    """What one call is to integrate, and where its results go."""

    _fields_ = (
        ("start", c_double),
        ("until", c_double),
        ("adaptive", c_bool),  # whether a tolerance chooses the steps
        ("step", c_double),  # if not: their signed length
        ("remainder", c_double),  # and that of one more at the end, or zero
        ("steps", c_double),  # the most whole steps of the run, which may be infinite
        ("tolerance", c_double),
        ("max_step", c_double),
        ("solver", c_int),
        ("passed", c_double),  # an event at or before this time does not stop the run
        ("seconds", c_double),  # after which the call returns
        ("has_times", c_bool),  # whether rows are kept at `times`, and not at every so many steps
        ("every", c_ssize_t),
        ("times", Doubles),  # ordered in the direction of the run, and within its span
        ("time_count", c_ssize_t),
        ("records", Doubles),  # one for each member; read, and written back
        ("rows", Doubles),  # filled from the first; the growth of ROWS tells how far
        ("row_room", c_ssize_t),  # for each member, at least 1
        ("member_stride", c_ssize_t),  # doubles from one member's rows to the next one's
        ("events", Doubles),  # likewise, with EVENTS
        ("event_room", c_ssize_t),  # at least the opening's
        ("atol", Doubles),  # null, or one for each stored number, which is infinite for the default
    )


class OpeningAt(c_void_p):
    """The address of an `Opening`."""


class SliceAt(c_void_p):
    """The address of a `Slice`."""


class Entries(Structure):
    """The functions of a kernel. None needs the GIL. A build may lack the fallbacks, or have only them."""

    _fields_ = (
        ("members", c_int),  # how many one workspace advances: 1, or `width` with -DLDG_ENSEMBLE
        ("width", c_int),  # how many doubles the CPU's vectors hold
        ("open", CFUNCTYPE(c_int, OpeningAt)),  # gives an `Opened`
        ("close", CFUNCTYPE(None, Work)),
        # Other values of the same shapes. Those that serve as indices must not change.
        ("assign", CFUNCTYPE(None, Work, Doubles)),
        # True if it ended before a step that needs the fallback solvers. Where a slice ends changes no bit.
        ("advance", CFUNCTYPE(c_bool, Work, SliceAt)),
        # Adds the fallback solvers to a workspace. False if there is no memory for them.
        ("complete", CFUNCTYPE(c_bool, Work)),
        # From another thread: give up the step under way, and take no more.
        ("halt", CFUNCTYPE(None, Work)),
        # For each of the records, write the row of its state.
        ("observe", CFUNCTYPE(None, Work, Doubles, Doubles)),
    )


_TYPES: dict[Any, str] = {
    None: "void",
    c_bool: "flag",
    c_int: "int",
    c_ssize_t: "Py_ssize_t",
    c_double: "double",
    Doubles: "double*",
    Integers: "Py_ssize_t*",
    Work: "Work*",
    OpeningAt: "Opening*",
    SliceAt: "Slice*",
}


def declarations() -> str:
    """All of the above in Cython."""
    lines = []
    for choices in (Status, Solver, Mode, Opened, Account, Field):
        lines += [f"cdef enum:  # {choices.__name__}", *(f"    {c.name} = {c.value}" for c in choices), ""]
    lines[-1:] = [f"    HEAD = {HEAD}", f"    ACCOUNT = {ACCOUNT}", ""]
    for structure in (Opening, Slice, Entries):
        lines += ["", f"cdef struct {structure.__name__}:"]
        for name, kind, *_ in structure._fields_:
            if kind in _TYPES:
                lines.append(f"    {_TYPES[kind]} {name}")
            else:
                arguments = ", ".join(_TYPES[argument] for argument in vars(kind)["_argtypes_"])
                lines.append(f"    {_TYPES[vars(kind)['_restype_']]} (*{name})({arguments}) noexcept nogil")
        lines.append("")
    return "\n".join(lines)
