/** Turns bytes into text or XML and back, in one way for every format. */
@NullMarked
package io.referralgateway.text;

import org.jspecify.annotations.NullMarked;
