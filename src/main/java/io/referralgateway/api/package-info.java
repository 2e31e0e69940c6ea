/** The FHIR API under /fhir, on HAPI's server library. */
@NullMarked
package io.referralgateway.api;

import org.jspecify.annotations.NullMarked;
