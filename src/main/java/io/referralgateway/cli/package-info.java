/** The commands. Results go to standard output and remarks to standard error. */
@NullMarked
package io.referralgateway.cli;

import org.jspecify.annotations.NullMarked;
