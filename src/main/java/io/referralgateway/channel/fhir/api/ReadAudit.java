package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.api.server.ResponseDetails;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.security.AuditTrail;
import jakarta.servlet.http.HttpServletRequest;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** Records which referrals a partner is about to be shown. */
@Interceptor
public final class ReadAudit {
  private final HostedStore hosted;
  private final AuditTrail audit;

  ReadAudit(HostedStore hosted, AuditTrail audit) {
    this.hosted = hosted;
    this.audit = audit;
  }

  @Hook(Pointcut.SERVER_OUTGOING_RESPONSE)
  public void record(RequestDetails request, HttpServletRequest http, ResponseDetails response) {
    boolean isRead = http.getMethod().equals("GET") || isList(response.getResponseResource());
    if (isRead
        && http.getUserPrincipal() != null
        && response.getResponseResource() instanceof Resource resource) {
      String partner = IntakeAdapter.partnerId(request);
      audit.read(
          AuditTrail.partner(partner),
          "read it by the FHIR API",
          within(resource)
              .filter(each -> each.getIdPart() != null)
              .flatMap(
                  each -> hosted.referralOf(partner, each.fhirType(), each.getIdPart()).stream())
              .toList());
    }
  }

  private static Stream<Resource> within(Resource resource) {
    return isList(resource)
        ? ((Bundle) resource)
            .getEntry().stream()
                .filter(Bundle.BundleEntryComponent::hasResource)
                .flatMap(entry -> within(entry.getResource()))
        : Stream.of(resource);
  }

  private static boolean isList(@Nullable IBaseResource resource) {
    return resource instanceof Bundle bundle
        && Fhir.text(bundle.getTypeElement()).matches("searchset|history|.*-response");
  }
}
