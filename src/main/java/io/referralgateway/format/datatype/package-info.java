/**
 * What HL7 v2 and CDA have in common: timestamps, units, and the codes of patients, services and
 * statements.
 */
@NullMarked
package io.referralgateway.format.datatype;

import org.jspecify.annotations.NullMarked;
