# Objects: creation, attributes, and inherited and overridden methods.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 150000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc shape, rectangle, triangle
    shape = newclass 'Shape'
    addattribute shape, 'x'
    addattribute shape, 'width'
    addattribute shape, 'height'
    rectangle = subclass shape, 'Rectangle'
    triangle = subclass shape, 'Triangle'

    .local int i, total
    total = 0
    i = 1
next_round:
    $I0 = i % 10
    $P0 = new rectangle
    $P0.'place'(0, $I0, 3)
    $I1 = slide($P0)
    total += $I1
    $P0 = new triangle
    $P0.'place'(1, 4, $I0)
    $I1 = slide($P0)
    total += $I1
    inc i
    if i <= rounds goto next_round
    say total
.end

.sub slide
    .param pmc shape
    .local int distance, total
    total = 0
    distance = 1
next_move:
    shape.'move'(distance)
    $I0 = shape.'moment'()
    total += $I0
    inc distance
    if distance <= 8 goto next_move
    .return (total)
.end

.namespace ['Shape']

.sub place :method
    .param pmc x
    .param pmc width
    .param pmc height
    setattribute self, 'x', x
    setattribute self, 'width', width
    setattribute self, 'height', height
.end

.sub move :method
    .param int distance
    $P0 = getattribute self, 'x'
    $P0 += distance
.end

.sub moment :method
    $I0 = self.'double_area'()
    $P0 = getattribute self, 'x'
    $I1 = $P0
    $I0 *= $I1
    .return ($I0)
.end

.namespace ['Rectangle']

.sub double_area :method
    $P0 = getattribute self, 'width'
    $P1 = getattribute self, 'height'
    $I0 = $P0
    $I1 = $P1
    $I0 *= $I1
    $I0 *= 2
    .return ($I0)
.end

.namespace ['Triangle']

.sub double_area :method
    $P0 = getattribute self, 'width'
    $P1 = getattribute self, 'height'
    $I0 = $P0
    $I1 = $P1
    $I0 *= $I1
    .return ($I0)
.end
