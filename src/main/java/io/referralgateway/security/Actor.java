package io.referralgateway.security;

import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.AuthorityUtils;

/**
 * A person or a program that has signed in.
 *
 * @param name as the audit trail has it
 * @param partner empty unless the role is staff
 * @param lead it is staff, and manages its partner's people
 * @param local it has a password here, and not at an OIDC provider
 */
public record Actor(String name, Role role, String partner, boolean lead, boolean local) {
  private static final String LEAD = "ROLE_LEAD";
  private static final String ROLE = "ROLE_";
  private static final String PARTNER = "PARTNER_";
  private static final String EXTERNAL = "EXTERNAL_";

  /** Empty for somebody who is not signed in, or has no role. */
  public static Optional<Actor> find(@Nullable Authentication signedIn) {
    if (signedIn == null) {
      return Optional.empty();
    }
    Set<String> granted = AuthorityUtils.authorityListToSet(signedIn.getAuthorities());
    Function<String, Optional<String>> value =
        prefix ->
            granted.stream()
                .filter(each -> each.startsWith(prefix))
                .map(each -> each.substring(prefix.length()))
                .findFirst();
    return Arrays.stream(Role.values())
        .filter(role -> granted.contains(ROLE + role))
        .findFirst()
        .map(
            role ->
                new Actor(
                    value.apply(EXTERNAL).orElse(signedIn.getName()),
                    role,
                    value.apply(PARTNER).orElse(""),
                    granted.contains(LEAD),
                    value.apply(EXTERNAL).isEmpty()));
  }

  /** For a request that the access rules have let in. */
  public static Actor of(Authentication signedIn) {
    return find(signedIn).orElseThrow();
  }

  static Actor of(AccountStore.Account account) {
    return new Actor(account.name(), account.role(), account.partner(), account.lead(), true);
  }

  List<GrantedAuthority> authorities() {
    return AuthorityUtils.createAuthorityList(
        Stream.of(
                ROLE + role,
                Texts.labelled(PARTNER, partner),
                lead ? LEAD : "",
                local ? "" : EXTERNAL + name)
            .filter(each -> !each.isEmpty())
            .toList());
  }

  public boolean isAdministrator() {
    return role == Role.ADMINISTRATOR;
  }

  public boolean isStaff() {
    return role == Role.STAFF;
  }

  public String home() {
    return isStaff() ? "/inbox" : "/console";
  }
}
