/**
 * The demo: a real gateway between a simulated clinic and a simulated recipient, all on loopback.
 */
@NullMarked
package io.referralgateway.demo;

import org.jspecify.annotations.NullMarked;
