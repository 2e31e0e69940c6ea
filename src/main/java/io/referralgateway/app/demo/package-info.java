/** The demo, which runs a real gateway between simulated partners on loopback. */
@NullMarked
package io.referralgateway.app.demo;

import org.jspecify.annotations.NullMarked;
