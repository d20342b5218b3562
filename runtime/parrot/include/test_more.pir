# Include this inside a sub. It loads Test::More and brings its functions into the current namespace.

    load_bytecode 'Test/More.pbc'
    .local pmc test_more_source, test_more_target, test_more_names
    test_more_source = get_root_namespace ['parrot'; 'Test'; 'More']
    test_more_target = get_namespace
    test_more_names = split ' ', 'plan done_testing diag ok nok is isnt is_deeply like isa_ok skip todo'
    test_more_source.'export_to'(test_more_target, test_more_names)
