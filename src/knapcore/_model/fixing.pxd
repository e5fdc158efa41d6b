from knapcore._model.form cimport Form
from knapcore._model.model cimport Model


cdef Model open_part(Form form, object incumbent)
