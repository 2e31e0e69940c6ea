/** The directory as Open Referral's HSDS has it, and as a flat spreadsheet. */
@NullMarked
package io.referralgateway.format.hsds;

import org.jspecify.annotations.NullMarked;
