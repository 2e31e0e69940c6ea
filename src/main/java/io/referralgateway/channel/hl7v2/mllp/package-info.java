/** MLLP framing and TLS, for Netty and for plain sockets. */
@NullMarked
package io.referralgateway.channel.hl7v2.mllp;

import org.jspecify.annotations.NullMarked;
