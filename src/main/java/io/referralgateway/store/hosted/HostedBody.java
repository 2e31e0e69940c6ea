package io.referralgateway.store.hosted;

import com.google.common.base.Suppliers;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.database.Packed;
import java.util.Set;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Resource;

/** A resource made ready for storing. That is most of the work, and needs no transaction. */
public final class HostedBody {
  final String type;
  final String id;
  final String json;
  final Supplier<Packed.Text> stored;
  final Supplier<Set<SearchTerms.Term>> terms;

  /** Whether it belongs to its partner, and not to one referral. */
  final boolean isShared;

  public HostedBody(Resource resource, boolean isShared) {
    Resource bare = resource.copy();
    bare.setId(resource.getIdPart());
    bare.getMeta().setVersionId(null).setLastUpdatedElement(null);
    this.type = bare.fhirType();
    this.id = bare.getIdPart();
    this.json = Fhir.json(bare);
    this.stored = made(() -> Packed.of(json), isShared);
    this.terms = made(() -> SearchTerms.of(bare), isShared);
    this.isShared = isShared;
  }

  /** What referrals share has mostly been stored as it is, and then needs nothing more. */
  private static <T> Supplier<T> made(Supplier<T> part, boolean isShared) {
    return isShared ? Suppliers.memoize(part::get) : Suppliers.ofInstance(part.get());
  }
}
