/** Validates FHIR against a guide, offline, with HAPI's instance validator. */
@NullMarked
package io.referralgateway.format.fhir.validation;

import org.jspecify.annotations.NullMarked;
