/**
 * The ways in besides MLLP and the FHIR API: a watched folder, HTTP, a JMS queue, and a site's own
 * routes.
 */
@NullMarked
package io.referralgateway.transport;

import org.jspecify.annotations.NullMarked;
