/**
 * Calls to partners' FHIR servers, with their credentials. A call goes only to a configured
 * address.
 */
@NullMarked
package io.referralgateway.channel.fhir.client;

import org.jspecify.annotations.NullMarked;
