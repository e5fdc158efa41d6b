from libc.stdint cimport int64_t

from knapcore._kernel.types cimport Index


# The budgets of the stages. Tests shrink them until the rare paths run.
ctypedef struct GroupBudgets:
    # What `magnitude_bits` gives for the problem's columns, if the caller has asked it; else -1.
    int value_bits, weight_bits
    int64_t totals_work  # states that the totals of groups may cost, beside a share for each item
    Index parts_from  # so many items, with groups that allow several, are solved in parts
    Index first_part  # items in the first part
    Index part_width  # of that part's widest lists
    Index sample_from  # so many undecided menus have their next slope chosen on a sample
    Index near_from  # so many menus get a first core before they are all priced
    Index first_menus  # in the first round's core
    Index first_moves  # from each of those menus
    Index first_width  # states in the first round's lists
    Index last_width  # and in the last round's
    Index first_links  # that a list records before it first drops the unused ones
    Index twins_from  # the number of stages from which a core is searched for equal ones
    Index spread_menus  # in the first core that is spread over all losses, or 0 for none
    Index filling_from  # the width of the round that brings in the tree of joins
    Index caps_from  # and of the round that brings in the capped searches
    # The work, for each option of the candidates, that brings in a stage.
    Index tally_after  # the work of all rounds so far, for a try at a split by tally
    Index beam_after  # that of one round's core, for the beams
    Index most_tallies  # splits by tally above any proof
    bint second_list
    bint single_moves
    bint divisors
    bint count_cut
