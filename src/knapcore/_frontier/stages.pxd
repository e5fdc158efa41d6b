from knapcore._frontier.ledger cimport Ledger
from knapcore._frontier.menu cimport Menu
from knapcore._frontier.stock cimport Stock
from knapcore._kernel.context cimport Context


cdef bint write_menu(
    Context* context, const Stock* stock, double share, Ledger* ledger, Menu* menu
) noexcept nogil
