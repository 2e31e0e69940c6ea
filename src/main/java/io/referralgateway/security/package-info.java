/** Decides who may call the HTTP listener, and manages the local accounts. */
@NullMarked
package io.referralgateway.security;

import org.jspecify.annotations.NullMarked;
