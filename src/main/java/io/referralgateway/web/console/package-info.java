/** The operator's pages, and the JSON API that has the same actions. */
@NullMarked
package io.referralgateway.web.console;

import org.jspecify.annotations.NullMarked;
