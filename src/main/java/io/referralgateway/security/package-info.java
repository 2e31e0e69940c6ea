/** Who may call the HTTP listener. */
@NullMarked
package io.referralgateway.security;

import org.jspecify.annotations.NullMarked;
