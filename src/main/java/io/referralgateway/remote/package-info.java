/**
 * Calls to partners' FHIR servers: the HTTP client, the credentials, and reads that stay on the
 * configured address.
 */
@NullMarked
package io.referralgateway.remote;

import org.jspecify.annotations.NullMarked;
