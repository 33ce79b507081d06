# Each number that decides something, and why it has its value. None has units: a change of the unknowns is relative
# to their scales. "Measured" means chosen on benchmarks/wide.py and benchmarks/restatements.py.
cdef extern from "<float.h>":
    # -- The arithmetic
    # The spacing of doubles at 1.
    const double EPS "DBL_EPSILON"
    # A number that is divided by eps, or multiplied by it, stays within the range of doubles from here on.
    const double TINY "1e-290"
    # A sum or a quotient of two rounded numbers is off by at most this, so nothing is located more finely.
    const double LAST_BITS "(4 * DBL_EPSILON)"
    # The root of eps, midway between rounding and the size itself. The square of this share is rounding, and no
    # rounding reaches it. So it parts noise from signal wherever the two are far apart.
    const double HALF_DIGITS "1.5e-8"
    # A difference of two values of H has the rounding of both.
    const double MISS_BANDS "2.0"
    # A switch is passed by SWITCH_MARGIN roundings on either side, and this is four times that. More is no rounding.
    const double ROUNDING_BANDS "64.0"

    # -- The scales of the iteration
    # It stops below eps times a scale. With this, that is an eighth of a measured noise, which is a largest value.
    const double NOISE_AS_SCALE "(0.125 / DBL_EPSILON)"
    # A bound adds every rounding at its worst. A typical one is a quarter of that.
    const double BOUND_AS_SCALE "0.25"

    # -- When an iteration has converged
    # Eight stages, each off by its last bits, can move an iterate by this.
    const double ROUNDING_CHANGE "(32 * DBL_EPSILON)"
    # At this ratio a digit takes over 20 iterations, so MOST_ITERATIONS would not reach rounding.
    const double NO_CONTRACTION "0.9"
    # The changes to come add up to r / (1 - r) times the last, which is about this at NO_CONTRACTION.
    const double SLOW_TAIL "8.0"
    # A step that moves less than its scale over this would keep under ten digits of its own motion.
    const double TINY_STEP "1048576.0"
    # What an iteration leaves has one sign in each step, and nothing restores a Casimir. With this share of eps,
    # the norm of a qubit drifts by less than 1e-12 in a million steps.
    const double CASIMIR_SHARE "(1.0 / 64)"
    # The correction is of order 2s + 1 in the unknowns, so it changes by up to 17 times its size. This is twice that.
    const double CORRECTION_SLOPE "32.0"
    # Where they change unevenly, by ROUGH_SLOPE sqrt(size * motion) times that. This keeps a driven balance at 1e-14.
    const double ROUGH_SLOPE "0.03"
    # Twice BEST_CONTRACTION, so that a usual iteration needs no closer look until it may have ended.
    const double CLEAR_CONTRACTION "0.6"
    # After a change of half their scales, the unknowns' sizes are wrong by up to a factor of 2, and are taken anew.
    const double STALE_CHANGE "0.5"
    # The same holds for a change this many times their motion, since a change may fall by this in one iteration.
    const double STALE_MOTION "4.0"

    # -- When it has failed
    # Newton's method that gains less than this in NEWTON_PATIENCE is no faster than plain iteration at its best.
    const double NEWTON_GAIN "0.2"
    # A correction that moves the state by this share of itself is as large as the motion of a usual step.
    const double LARGEST_CORRECTION "0.25"
    # H's rounding can exceed its band by this, where a function is off by more than half a unit in the last place.
    const double WIDER_BAND "4.0"

    # -- Fixed steps that are projected. These decide released results.
    # The corrections amplify rounding by the inverse of the independence, so below this the iteration stalls.
    const double DEPENDENT "1e-7"
    # A quadrature's error can spoil the iteration up to this independence, as on Kepler's orbit with e = 0.01.
    const double NEARLY_DEPENDENT "1e-3"
    # H is near an extremum where its slope is this share of its terms': within half a degree of a steady spin.
    const double FLAT_ENERGY "0.01"
    # A differential whose square shrinks to this share when made orthogonal to the others has under six digits left.
    const double NOTHING_NEW "1e-20"

    # -- Newton-Krylov
    # The share of its residual that a linear solve leaves. Three such updates reach rounding.
    const double LINEAR_TOLERANCE "1e-6"
    # An update that leaves less has two right digits, which is enough to tell its size.
    const double EXACT_UPDATE "1e-2"
    # Armijo's rule: an update must gain this share of what it promises. It is the usual one for damped Newton steps.
    const double SUFFICIENT_GAIN "0.1"
    # Ten halvings. An update or a stride that has to be shorter than this share has met a fold.
    const double LEAST_PROGRESS "1e-3"
    # The most bytes of the Krylov space, beyond its least number of vectors: what a laptop can spare.
    const double KRYLOV_BYTES "1073741824.0"

    # -- Stiff steps
    # The |h lambda| from which plain iteration no longer contracts at eight stages, whose matrix has the radius 0.09.
    const double STIFF_STEP "8.0"
    # Runge and Kutta's rule is stable up to 2.6, and the power method falls short by up to a tenth.
    const double STABLE_RELAXATION "2.3"
    # The error of the slowest mode falls by this many e-folds, so that GMRES needs two vectors for LINEAR_TOLERANCE.
    const double RELAXED_FOLDS "7.5"
    # The inverse of Newton's matrix lengthens a residual by at most tens. Beyond this, a growing mode has done so.
    const double DIVERGED_RELAXATION "100.0"

    # -- The error of an adaptive step
    # A sum over 17 nodes, each with a rounding, stays below this. A step below this share of the time has under
    # two digits.
    const double NOISE "(16 * DBL_EPSILON)"
    # The default atol, as a share of the error that the largest motion so far was allowed. A thousand quiet steps
    # then add no more error than one such step.
    const double PEAK_SHARE "1e-3"
    # A ratio below this is neglected. A smooth step of order 8 or more has at least three digits
    # between its defect and its error.
    const double NEGLIGIBLE "1e-3"

    # An estimate from a few samples, of an error or of a noise, scatters by up to this factor. Measured.
    const double SCATTER "4.0"

    # -- Its length
    # A step aims at this share of the accurate length. Measured: from 0.7 to 0.85 the cost is the same.
    const double SAFETY "0.76"
    # The last step's polynomial is a useful guess this far, and what that step resolved, the next one still samples.
    const double MOST_GROWTH "4.0"
    # A step keeps its length within this factor, which SAFETY has room for. It also paces the return to a length
    # that could not be solved.
    const double HELD_FACTOR "1.12"
    # At rest a step stops growing here, where its square is still a double.
    const double LONGEST_LENGTH "1e140"
    # The share of a chart's reach that a step may turn. The chart's derivative has a condition of 3 there.
    const double LONGEST_TURN "0.7"
    # Below half its reach a chart is well conditioned, so a failure has another cause.
    const double RELIABLE_TURN "0.5"
    # A step across a singular position has it at this share, between its middle and the nearest of Gauss's 8 nodes.
    const double ACROSS_SHARE "0.455"

    # -- Its cost
    # Iterations per unit of time are as 1 / (r log(1 / r)) at the contraction r, which is least near 1 / e.
    const double BEST_CONTRACTION "0.3"
    # In plain iterations: a directional derivative of the field, which has about three times its operations.
    const double DERIVATIVE_EFFORT "3.0"
    # And one pass over the unknowns, as in a product of two vectors. Measured.
    const double PRODUCT_EFFORT "0.2"
    # A stiff step takes three solves, so Newton's method can pay only if it lengthens the steps by more.
    const double NEWTON_MARGIN "3.0"

    # -- Switches and events
    # A formula has crossed zero once it is this many bounds of its rounding beyond. Two routines may round it apart.
    const double SWITCH_MARGIN "8.0"
    # A landing looks this share beyond its step, where the polynomial's error is still about its defect.
    const double LANDING_REACH "0.0625"

    # -- Runs that cannot go on
    # Each rejection or landing is a setback, and PLAIN_PATIENCE steps fade one. No passing difficulty needs more.
    const double MOST_SETBACKS "2000.0"
    # With that many, and with this many steps still to go, a run would take hours even at a microsecond a step.
    const double ENDLESS "1e10"

cdef enum:
    # At CLEAR_CONTRACTION, this many iterations gain thirteen digits. Bisection gains a double's 53 bits in as many.
    MOST_ITERATIONS = 60
    # For a loop that nothing else can take over from. At NO_CONTRACTION this many reach rounding.
    MOST_TRIES = 400
    # Tries without progress after which to give up. An iteration's change may grow for as many as it has stages.
    PLAIN_PATIENCE = 8
    # Newton's method has no such transient, but its first update may mend only the guess.
    NEWTON_PATIENCE = 3
    # Steps in a row that end where no kick restores H. One in a hundred ends so near an apsis, so three is no chance.
    MOST_MISSED_KICKS = 3
    # The iterations of a step at about BEST_CONTRACTION. After more, a dense Jacobian pays.
    SLOW_STEP = 40
    # Steps that a solver is kept before it is doubted, so that a failed try wastes under a tenth of the time.
    SOLVER_PATIENCE = 32
    # Disturbed states from which the noise of the right side is measured. The largest of four is rarely far too small.
    DISTURBANCES = 4
    # GMRES with fewer vectors stalls even on a mild step. With more, orthogonalising costs ten times the derivatives.
    LEAST_KRYLOV_VECTORS = 10
    MOST_KRYLOV_VECTORS = 150
    # To let the fastest mode come out, and as many to measure it. A dense spectrum's radius is then within a tenth.
    POWER_STEPS = 12
    # Enough for a motion or a noise to reach the coordinates that it drives: a force, a momentum, a position.
    PICARD_ROUNDS = 5
    # Reading the clock costs as much as a short step, so this keeps it under a tenth.
    STEPS_BETWEEN_CLOCKS = 16
