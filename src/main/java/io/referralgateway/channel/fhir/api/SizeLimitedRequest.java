package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.IInterceptorBroadcaster;
import ca.uhn.fhir.rest.server.exceptions.PayloadTooLargeException;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.StructureLimits;
import org.jspecify.annotations.Nullable;

/**
 * A request whose body is not read past the size limit, whatever length it declares or unpacks to.
 */
final class SizeLimitedRequest extends ServletRequestDetails {
  private final long limit;
  private final StructureLimits structure;

  SizeLimitedRequest(IInterceptorBroadcaster interceptors, long limit, StructureLimits structure) {
    super(interceptors);
    this.structure = structure;
    this.limit = limit;
  }

  @Override
  protected byte[] getByteStreamRequestContents(@Nullable Long ignored) {
    try {
      byte[] body = super.getByteStreamRequestContents(limit);
      structure.check(body);
      return body;
    } catch (Refusal refusal) {
      throw new PayloadTooLargeException(refusal.text());
    } catch (PayloadTooLargeException e) {
      throw new PayloadTooLargeException(
          "the body is longer than the %d bytes of gateway.max-message-size".formatted(limit));
    }
  }
}
