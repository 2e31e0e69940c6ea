/** Patients, their withdrawals of consent, and who got what of them. */
@NullMarked
package io.referralgateway.store.patient;

import org.jspecify.annotations.NullMarked;
