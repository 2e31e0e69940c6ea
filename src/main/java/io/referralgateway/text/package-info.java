/** Decodes bytes as text, XML or files, and limits their structure, in one way for every format. */
@NullMarked
package io.referralgateway.text;

import org.jspecify.annotations.NullMarked;
