from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index


# The budgets of the stages. Tests shrink them until the rare paths run.
ctypedef struct GroupBudgets:
    int64_t totals_work  # states that the totals of groups may cost, beside a share for each item
    Index sample_from  # so many undecided menus have their next slope chosen on a sample
    Index first_menus  # in the first round's core
    Index first_moves  # from each of those menus
    Index first_width  # states in the first round's lists
    Index last_width  # and in the last round's
    Index first_links  # that a list records before it first drops the unused ones
    Index twins_from  # the number of menus from which a core is searched for equal ones
    bint second_list
    bint single_moves
    bint divisors
    bint count_cut
    bint filling
