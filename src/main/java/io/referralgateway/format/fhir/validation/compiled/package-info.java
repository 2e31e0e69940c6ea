/**
 * Checks that can tell quickly that a resource is valid, and leave all else to HAPI's validator.
 */
@NullMarked
package io.referralgateway.format.fhir.validation.compiled;

import org.jspecify.annotations.NullMarked;
