/** MLLP framing, for Netty and for plain sockets. */
@NullMarked
package io.referralgateway.hl7v2.mllp;

import org.jspecify.annotations.NullMarked;
