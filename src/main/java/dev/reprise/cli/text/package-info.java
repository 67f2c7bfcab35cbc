/** Parts of the command line that need none of its state: the layout of the help, lists of numbers, and the checks of output files. */
@NullMarked
package dev.reprise.cli.text;

import org.jspecify.annotations.NullMarked;
