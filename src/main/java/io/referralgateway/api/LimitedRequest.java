package io.referralgateway.api;

import ca.uhn.fhir.interceptor.api.IInterceptorBroadcaster;
import ca.uhn.fhir.rest.server.exceptions.PayloadTooLargeException;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import org.jspecify.annotations.Nullable;

/**
 * A request whose body is not read past the size limit, whatever length it declares or unpacks to.
 */
final class LimitedRequest extends ServletRequestDetails {
  private final long limit;

  LimitedRequest(IInterceptorBroadcaster interceptors, long limit) {
    super(interceptors);
    this.limit = limit;
  }

  @Override
  protected byte[] getByteStreamRequestContents(@Nullable Long ignored) {
    try {
      return super.getByteStreamRequestContents(limit);
    } catch (PayloadTooLargeException e) {
      throw new PayloadTooLargeException(
          "the body is longer than the %d bytes of gateway.max-message-size".formatted(limit));
    }
  }
}
