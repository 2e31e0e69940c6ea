/**
 * Starts the running gateway: Spring Boot, the database, the broker, the HTTP listener and the
 * routes.
 */
@NullMarked
package io.referralgateway.app.server;

import org.jspecify.annotations.NullMarked;
