# The length of the next step. A step h whose error is e times what is allowed would have been just accurate at
#
#     a = SAFETY * h * e^(-1 / (2s + 1)),
#
# since its error grows as h^(2s + 1). With a' for that of the step before, the next one has the length
#
#     min(a * max(a / a', 1/2),  sqrt(a * a'),  MOST_GROWTH * h,  what its cost and the features allow).
#
# The first term follows a falling trend, as ahead of a close approach (Gustafsson's predictive controller; Hairer
# and Wanner, Solving Ordinary Differential Equations II, IV.8). The second keeps an error that is small by chance
# from tempting a long step. A step with e > 1 is tried again at a, clipped to [h / MOST_GROWTH, SAFETY h],
# and the one after it does not grow.

cdef enum Outcome:
    TAKEN  # it is in w.next and w.kept
    RESTART  # a switch has changed its side without a step
    FAILED  # w.cause says why


cdef inline double accurate_factor(double error) noexcept nogil:
    return SAFETY * rough_exp2(rough_log2(error + TINY) * (-1.0 / (2 * STAGES + 1)))


cdef inline double propose(Work* w, Attempt* step, double accurate, bint retried) noexcept nogil:
    # The length of the step after this one, for which a is `accurate` times h.
    cdef double h = fabs(step.h), before = first(w.head[ACCURATE_STEP]), ceiling = first(w.head[CEILING])
    cdef double factor = lesser(accurate, 1.0 if retried else MOST_GROWTH)
    if before:
        factor = lesser(factor, lesser(accurate * greater(accurate * h / before, 0.5), sqrt(accurate * before / h)))
    # Where the iteration has not shown its contraction, stay clear of the last step that could not be solved.
    factor = lesser(factor, step.affordable if step.affordable < INFINITY or not ceiling else ceiling / h)
    if FEATURES:
        factor = lesser(factor, SAFETY / step.excess)
    # Equal steps are symmetric, so their errors partly cancel.
    if MODAL and 1 / HELD_FACTOR < factor < HELD_FACTOR:
        return h
    return lesser(factor * h, LONGEST_LENGTH)


cdef inline void accept(Work* w, Attempt* step, double wanted, bint retried) noexcept nogil:
    # `wanted` is the length that a switch has cut short, or zero.
    cdef double h = fabs(step.h), ceiling = first(w.head[CEILING])
    cdef double accurate = lesser(accurate_factor(step.error), MOST_GROWTH * MOST_GROWTH)
    w.head[NEXT_STEP] = splat(greater(propose(w, step, accurate, retried), wanted))
    # An error that rounding explains tells nothing of a trend.
    w.head[ACCURATE_STEP] = splat(0.0 if wanted or not step.error > 0 else accurate * h)
    w.head[CEILING] = splat(ceiling * HELD_FACTOR if ceiling < MOST_GROWTH * h else 0.0)
    w.head[LONGEST_STEP] = larger(w.head[LONGEST_STEP], splat(0.0 if crosses_singularity(w, h) else h))
    w.head[SETBACKS] = larger(splat(0.0), w.head[SETBACKS] - 1.0 / PLAIN_PATIENCE)
    w.head[SIDE_CHANGES] = splat(0.0)
    if not (wanted or crosses_singularity(w, h)):
        review_solver(w, h, step.effort, accurate, lesser(step.affordable, ceiling / h if ceiling else INFINITY))


cdef inline bint loses_energy_in_rounding(Work* w) noexcept nogil:
    # Far from the origin, a collision is lost in rounding before its steps stop advancing the time. The rounding of
    # H then nears the energy that a step moves, and has grown far since it was last negligible.
    cdef Py_ssize_t d
    cdef double band = first(bands_at(w, w.next)[0]), resolved = first(w.head[RESOLVED_BAND])
    cdef real pull, moved = splat(0.0), noise = splat(0.0)
    for d in range(tangent_size(w)):
        pull = magnitude(differential_in(w, w.after)[d])
        moved, noise = moved + pull * w.controller.motion[d], noise + pull * w.controller.noise[d]
    band = greater(band, (EPS / NOISE) * first(noise))
    if band < (NEGLIGIBLE * NEGLIGIBLE) * first(moved):
        w.head[RESOLVED_BAND] = splat(band)
    return band > NEGLIGIBLE * first(moved) and NEGLIGIBLE * band > SCATTER * SCATTER * resolved > 0


cdef inline bint outruns_the_time(Work* w, double h) noexcept nogil:
    # Or the time gives out first: a step near its rounding moves further than any before, and is mostly noise. That
    # noise must matter beside the size reached so far, as it does not where a motion only begins.
    cdef Py_ssize_t d
    cdef Controller* c = &w.controller
    if not (nears_time_rounding(w, h) and h < NEGLIGIBLE * first(w.head[LONGEST_STEP])):
        return False
    for d in range(tangent_size(w)):
        if 0 < first(c.peak[d]) < first(larger(c.motion[d], c.noise[d])) <= first(c.noise[d]) / NEGLIGIBLE:
            if 0 < (NEGLIGIBLE * NEGLIGIBLE) * first(c.largest[d]) < first(c.noise[d]):
                return True
    return False


cdef inline bint crawls(Work* w, Slice* plan, double t, double h) noexcept nogil:
    return (first(w.head[SETBACKS]) > MOST_SETBACKS
            and fmin(fabs(plan.until - t) / h, plan.steps - first(w.head[STEPS])) > ENDLESS)


cdef inline void aim(Work* w, Attempt* step, double t, double h) noexcept nogil:
    # About the length h, and such that the time is exact.
    step.end, step.on_break = t + w.sign * greater(h, shortest_step(t)), False
    step.h = step.end - t


cdef inline void guess_onward(Work* w, double h) noexcept nogil:
    cdef double last = first(w.head[LAST_STEP])
    cdef bint stiff = first(w.head[MODE]) != PLAIN and first(w.head[FASTEST_RATE]) * fabs(h) > STIFF_STEP
    use_rule(w, stiff and may_use_radau(w))
    if fabs(h) <= MOST_GROWTH * HELD_FACTOR * fabs(last):
        if LINEAR and not (SWITCHES or BREAKS) and first(w.head[MODE]) == PLAIN:
            predict_with_field(w, h, last)
        else:
            predict(w, w.last, 1.0, h / last)
    elif stiff:
        clear(w.k, stages_size(w))
    else:
        guess_straight(w, h)


cdef inline bint passes(Work* w, Attempt* step, double reach) noexcept nogil:
    # Try the step. If it is accurate, its verdict tells what it has met up to the share `reach`.
    attempt(w, step)
    if not (step.error <= 1 and step.excess <= 1):
        return False
    step.verdict = CLEAR
    if SWITCHES or EVENT_COUNT:
        set_step_path(w, step.h, step.stiff)
    if SWITCHES:
        step.verdict = next_switch(w, 0.0, reach, step.stiff, &step.landing)
        if step.verdict == WRONG_SIDE and not uses_radau(w) and measure_noise(w, step.h, w.kept):
            set_step_path(w, step.h, step.stiff)
            step.verdict = next_switch(w, 0.0, reach, step.stiff, &step.landing)
    return True


cdef bint reaches_the_end(Work* w, double t, double until, Attempt* step) noexcept nogil:
    # Try the last, shortened step. If it will not do, leave no trace, and so go on as a longer run would.
    cdef real head[HEAD]
    cdef Attempt last = step[0]
    copy(head, w.head, HEAD)
    last.h, last.end, last.on_break = until - t, until, step.on_break and step.end == until
    guess_onward(w, last.h)
    if passes(w, &last, 1.0) and (last.verdict == CLEAR or last.verdict == LANDED):
        step[0] = last
        return True
    copy(w.head, head, HEAD)
    clear(w.controller.measured_floor, tangent_size(w))
    if 1 < last.error < INFINITY:
        note_trial(w)
    return False


cdef Outcome change_side(Work* w, ZeroKind kind, Landing* landing, double h) noexcept nogil:
    # Without a step. If one switch keeps changing back as the step that shows it shrinks, the motion sticks. A
    # continuous field cannot, so there the step shrinks until its rounding no longer tells the sides apart.
    cdef double number = landing.number if kind == STATE_SWITCHES else -1.0
    cdef bint again = first(w.head[SIDE_CHANGES]) and first(w.head[LAST_SWITCH]) == number
    w.head[SIDE_CHANGES] += 1.0 if again else 1.0 / (1 + w.search.counts[<int>kind])
    w.head[LAST_SWITCH], w.head[NEXT_STEP] = splat(number), splat(h / 2 if again and number >= 0 else h)
    w.cause = STICKS
    copy(w.controller.peak, w.controller.trial_peak, tangent_size(w))
    if first(w.head[SIDE_CHANGES]) > (PLAIN_PATIENCE if FIELD_MAY_JUMP else MOST_ITERATIONS):
        return FAILED
    if kind == TIME_SWITCHES:
        w.cause = cross_break(w, w.sign * landing.beyond)
    else:
        move_along_path(w, splat(landing.beyond))
        w.cause = cross_switch(w, w.path.point, landing.number)
    return RESTART if w.cause == RUNNING else FAILED


cdef Outcome adaptive_step(Work* w, Slice* plan, double t, double until, Attempt* step) noexcept nogil:
    # Solve a step from t that meets the tolerance. It may go beyond `until`.
    cdef double most, usual, h = fabs(first(w.head[NEXT_STEP])), wanted = 0.0
    cdef Verdict verdict
    if BREAKS or SWITCHES:
        w.cause, step.h = NO_ROOM, 0.0
        if not w.search.memory:
            return FAILED
        hold_sides(w)
        if BREAK_JUMPS and not IMPULSES:
            measure_as(w, w.here, w.switches.sides)
    if UNITS:
        set_units(w)
    probe_start(w)
    if not (h and first(w.head[HAS_SCALES])):
        h = first_length(w, h, fabs(plan.until - plan.start))
    copy(w.controller.trial_peak, w.controller.peak, tangent_size(w))
    clear(w.controller.measured_floor, tangent_size(w))
    most = plan.max_step if plan.adaptive else fabs(plan.step)
    h = lesser(h, most)
    h = h if LINEAR else lesser(h, LONGEST_TURN / turn_of(w, 1.0))
    if SINGULAR:
        # Short steps lose too many digits there, so the one across it may exceed max_step.
        usual = greater(h, first(w.head[LONGEST_STEP]) / 2) if h == most else h
        w.controller.to_singularity = time_to_singularity(w, usual)
        wanted, h = h, around_singularity(w, usual)
        h = h if h > w.controller.to_singularity else lesser(h, most)
        wanted = wanted if h < wanted else 0.0
    aim(w, step, t, h)
    if BREAKS:
        verdict = next_break(w, fabs(step.h), &step.landing)
        if verdict == WRONG_SIDE:
            return change_side(w, TIME_SWITCHES, &step.landing, h)
        if verdict != CLEAR:
            wanted, step.on_break = greater(h, wanted), verdict == LANDED
            step.beyond_break = w.sign * step.landing.beyond
            step.end = w.sign * greater(step.landing.place, nextafter(w.sign * t, INFINITY))
            step.h = step.end - t
    if (step.end - until) * w.sign >= 0 and reaches_the_end(w, t, until, step):
        return TAKEN
    return find_step(w, plan, t, until, wanted, step)


cdef Outcome find_step(Work* w, Slice* plan, double t, double until, double wanted, Attempt* step) noexcept nogil:
    # Try `step`, and then others. `wanted` is the length that a switch has cut down to it, or zero.
    cdef double h, share, longest = fabs(step.h), reach = 1.0, tried = 0.0
    cdef bint rejected = False
    cdef int landings = 0
    for _ in range(MOST_TRIES):
        if tried:
            predict(w, w.kept, 0.0, step.h / tried)
        else:
            guess_onward(w, step.h)
        h = fabs(step.h)
        if not passes(w, step, reach):
            if abandoned(w):
                return FAILED
            if h < 2 * shortest_step(t):
                break
            if 1 < step.error < INFINITY and (step.end - until) * w.sign <= 0:
                note_trial(w)
            tried, rejected, wanted, reach = step.h if reject(w, step) else 0.0, True, 0.0, 1.0
            h = first(w.head[NEXT_STEP])
            if SINGULAR and h < w.controller.to_singularity / ACROSS_SHARE / HELD_FACTOR:
                wanted, h = h, lesser(h, around_singularity(w, h))
                wanted = wanted if h < wanted else 0.0
            aim(w, step, t, h)
            longest = fabs(step.h)
        elif step.verdict == WRONG_SIDE:
            return change_side(w, STATE_SWITCHES, &step.landing, greater(h, wanted))
        elif step.verdict == RESIZE:
            wanted, tried, landings = greater(wanted, h), step.h, landings + 1
            if step.landing.is_zero and landings % PLAIN_PATIENCE:
                # Only the state can be placed more finely than the time, which is then rounded.
                step.h, step.on_break = step.h * step.landing.place, False
                step.end = w.sign * greater(w.sign * (t + step.h), nextafter(w.sign * t, INFINITY))
                reach = greater(lesser(1 + LANDING_REACH, longest / fabs(step.h)), 1.0)
            elif h < 2 * shortest_step(t):
                step.verdict = CLEAR
                accept(w, step, wanted, rejected)
                return TAKEN
            else:
                # If the landing fails, stop short of the switch. A mere doubt fades fast as the step shrinks.
                share = step.landing.place / 2 if step.landing.is_zero else greater(step.landing.place, 1 / MOST_GROWTH)
                aim(w, step, t, h * share)
                reach = 1.0
        elif outruns_the_time(w, h) or (HAS_ENERGY and not wanted and loses_energy_in_rounding(w)):
            break
        else:
            w.head[SETBACKS] += 1.0 if landings else 0.0
            # If the longer step only seemed to meet a switch, the same length would mislead again.
            accept(w, step, wanted / 2 if landings and step.verdict == CLEAR else wanted, rejected)
            w.cause = CRAWLING
            return FAILED if crawls(w, plan, t, greater(h, wanted) if not landings else h) else TAKEN
    w.cause = NOT_FINITE if at_the_edge(w, greater(fabs(step.h), shortest_step(t))) else STEP_UNDERFLOW
    return FAILED


cdef bint reject(Work* w, Attempt* step) noexcept nogil:
    # Shorten the next step. True if this one is close enough to serve as its guess.
    cdef double h = fabs(step.h), factor = 1 / MOST_GROWTH
    w.head[REJECTED] += 1.0
    w.head[SETBACKS] += 1.0
    if not step.solved:
        w.head[CEILING] = splat(h / 2)
    elif step.excess > 1:
        factor = greater(factor, lesser(SAFETY / step.excess, accurate_factor(step.error)))
    else:
        factor = greater(factor, accurate_factor(step.error))
    w.head[NEXT_STEP] = splat(h * lesser(factor, SAFETY))
    return step.error * w.controller.tolerance < 1


cdef bint at_the_edge(Work* w, double h) noexcept nogil:
    # Whether H or the field has no value just ahead, where steps of h have failed.
    cdef Py_ssize_t d
    cdef real total
    h *= w.sign / NEGLIGIBLE
    for d in range(tangent_size(w)):
        w.eta[d] = h * w.before[d]
    move(w, w.here, w.eta, w.far)
    set_time(w, w.far, now(w) + h)
    measure_point(w, w.far)
    formula_probe(w, w.far, time_at(w, w.far), w.after)
    total = 0.0 * integrals_at(w, w.far)[0]
    for d in range(tangent_size(w)):
        total += 0.0 * w.after[d]
    return not any_member(is_finite(total))
