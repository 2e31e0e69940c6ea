/** Turns the bytes of a file or a message into text, in one way for every format. */
@NullMarked
package io.referralgateway.text;

import org.jspecify.annotations.NullMarked;
