# Adds a named field to a layout, with the struct that describes it if it is nested.
.sub field
    .param pmc layout
    .param string name
    .param int type
    .param int count
    .param pmc nested :optional
    layout[name] = type
    if null nested goto rest
    $P0 = layout[name]
    setprop $P0, '_struct', nested
  rest:
    push layout, count
    push layout, 0
.end
