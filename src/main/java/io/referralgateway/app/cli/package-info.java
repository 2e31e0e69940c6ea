/** The commands. Results go to standard output and remarks to standard error. */
@NullMarked
package io.referralgateway.app.cli;

import org.jspecify.annotations.NullMarked;
