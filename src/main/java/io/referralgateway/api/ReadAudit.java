package io.referralgateway.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import io.referralgateway.store.AuditTrail;
import io.referralgateway.store.HostedStore;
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
  public void record(
      RequestDetails request, HttpServletRequest http, @Nullable IBaseResource shown) {
    boolean isRead = http.getMethod().equals("GET") || http.getRequestURI().endsWith("/_search");
    if (isRead && http.getUserPrincipal() != null && shown instanceof Resource resource) {
      String partner = Calls.partnerId(request);
      Stream<Resource> all =
          resource instanceof Bundle found && found.getType() == Bundle.BundleType.SEARCHSET
              ? found.getEntry().stream().map(Bundle.BundleEntryComponent::getResource)
              : Stream.of(resource);
      audit.read(
          AuditTrail.partner(partner),
          "read it by the FHIR API",
          all.filter(each -> each.getIdPart() != null)
              .flatMap(
                  each -> hosted.referralOf(partner, each.fhirType(), each.getIdPart()).stream())
              .toList());
    }
  }
}
