/** The FHIR API under /fhir, built on HAPI's server library. */
@NullMarked
package io.referralgateway.channel.fhir.api;

import org.jspecify.annotations.NullMarked;
