from knapcore._model.model cimport Model
from knapcore._rules.model cimport RuledModel


cdef Model plain_model(RuledModel model)
