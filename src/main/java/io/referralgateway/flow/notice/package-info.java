/** What the patient herself is told, and what she answers. */
@NullMarked
package io.referralgateway.flow.notice;

import org.jspecify.annotations.NullMarked;
