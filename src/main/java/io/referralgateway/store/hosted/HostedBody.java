package io.referralgateway.store.hosted;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.database.Packed;
import java.util.Set;
import org.hl7.fhir.r4.model.Resource;

/** A resource made ready for storing. That is most of the work, and needs no transaction. */
public final class HostedBody {
  final String type;
  final String id;
  final String json;
  final Packed.Text stored;
  final Set<SearchTerms.Term> terms;

  /** Whether it belongs to its partner, and not to one referral. */
  final boolean isShared;

  public HostedBody(Resource resource, boolean isShared) {
    Resource bare = resource.copy();
    bare.setId(resource.getIdPart());
    bare.getMeta().setVersionId(null).setLastUpdatedElement(null);
    this.type = bare.fhirType();
    this.id = bare.getIdPart();
    this.json = Fhir.json(bare);
    this.stored = Packed.of(json);
    this.terms = SearchTerms.of(bare);
    this.isShared = isShared;
  }
}
