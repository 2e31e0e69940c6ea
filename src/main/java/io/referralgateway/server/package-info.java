/**
 * Starts the running gateway: Spring Boot, the database, the broker, the listeners and the routes.
 */
@NullMarked
package io.referralgateway.server;

import org.jspecify.annotations.NullMarked;
