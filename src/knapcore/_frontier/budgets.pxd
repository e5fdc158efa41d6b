"""The numbers that steer a frontier's search. None changes an exact frontier."""

from libc.stdint cimport int64_t


ctypedef struct Budgets:
    int64_t cells_per_point  # a table is tried once the list has a point in so many capacities
    int64_t cells_per_work  # and the list has done a step of work for so many of the table's cells
    int64_t zone_width  # the least weight that a zone spans
    int64_t list_survey  # a list's shortfalls are measured anew after so many options
    int64_t table_survey  # and a table's
    int64_t words_per_row  # a table is updated in pieces of so many words of 64 cells
    double first_part  # of the tolerance, which even the first stage may use up
    double sketch_spacing  # of the tolerance, by which a sketch's values lie apart; 0 for none
    int64_t sketch_patience  # the later stages that every edge of a sketch may draw on


# When the shortfalls are next measured: after some options, and after work in step with the last
# survey's. That keeps surveys a small part of the whole where options are many and cheap.
ctypedef struct SurveyClock:
    int64_t period
    int64_t options  # since the last survey
    int64_t due_work


cdef enum:
    PERIOD_FOR_EQUAL_WORK = 8  # with this period, surveys take at most half of all work


cdef inline bint survey_is_due(SurveyClock* clock, int64_t work) noexcept nogil:
    """Counts one more option that may gain."""
    clock.options += 1
    return clock.options >= clock.period and work >= clock.due_work


cdef inline void note_survey(SurveyClock* clock, int64_t began, int64_t ended) noexcept nogil:
    clock.options = 0
    clock.due_work = ended + (ended - began) * clock.period // PERIOD_FOR_EQUAL_WORK


cdef inline Budgets usual_budgets() noexcept nogil:
    return Budgets(
        cells_per_point=32,
        cells_per_work=16,
        zone_width=256,
        list_survey=8,
        table_survey=16,
        words_per_row=4096,
        first_part=0.5,
        sketch_spacing=0.5,
        sketch_patience=48,
    )
