"""Compiles a `shade` pattern into a program for the Pico, without running it.

    Read      reading, statements, expressions   Loops are unrolled, functions are inlined, and an `if` becomes a choice
                                                 between both branches.
    Graph     graph, arithmetic, integers        Each number gets a range. Time stays a separate term, so that whatever
                                                 repeats takes it modulo its period.
    Fit       fitting                            A range too wide for 32 bits is held well beyond what sampling saw.
    Lower     lowering, tables                   What is the same for every pixel is done once a frame.
    Assemble  assembling, compiled               The steps become a program, and the programs a file.
    Try       trial, simulator, programs         Of a few fits, the one nearest to the graph's meaning is kept.

Each step of reading is charged to a fixed allowance, so the time and the memory are bounded, and a slow PC accepts the
same patterns as a fast one. A user's pattern is compiled for their own pixels, which gives it exact ranges. A built-in
one is compiled twice, for any line and for any plane.

The Pico runs each step on a row of pixels, with the kernels in play/row_kernels.py. The simulator is their twin, and a
test holds the two together bit for bit. A program has no jumps, and is checked before it runs, so it can neither hang
nor write outside its own memory. A control is a word of its data, and `update` is a second program.
"""
