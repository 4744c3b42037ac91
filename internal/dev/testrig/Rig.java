package example;

import com.fasterxml.jackson.databind.ObjectMapper;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Predicate;
import javax.sql.DataSource;
import org.apache.ibatis.datasource.pooled.PooledDataSource;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.defaults.DefaultSqlSessionFactory;
import org.camunda.bpm.engine.IdentityService;
import org.camunda.bpm.engine.ProcessEngine;
import org.camunda.bpm.engine.ProcessEngines;
import org.camunda.bpm.engine.authorization.Authorization;
import org.camunda.bpm.engine.authorization.Permissions;
import org.camunda.bpm.engine.authorization.Resources;
import org.camunda.bpm.engine.delegate.DelegateTask;
import org.camunda.bpm.engine.identity.Group;
import org.camunda.bpm.engine.identity.User;
import org.camunda.bpm.engine.impl.bpmn.parser.AbstractBpmnParseListener;
import org.camunda.bpm.engine.impl.cfg.ProcessEngineConfigurationImpl;
import org.camunda.bpm.engine.impl.cfg.StandaloneProcessEngineConfiguration;
import org.camunda.bpm.engine.impl.cfg.multitenancy.TenantIdProvider;
import org.camunda.bpm.engine.impl.cfg.multitenancy.TenantIdProviderCaseInstanceContext;
import org.camunda.bpm.engine.impl.cfg.multitenancy.TenantIdProviderHistoricDecisionInstanceContext;
import org.camunda.bpm.engine.impl.cfg.multitenancy.TenantIdProviderProcessInstanceContext;
import org.camunda.bpm.engine.impl.context.Context;
import org.camunda.bpm.engine.impl.identity.Authentication;
import org.camunda.bpm.engine.impl.persistence.StrongUuidGenerator;
import org.camunda.bpm.engine.impl.persistence.entity.UserEntity;
import org.camunda.bpm.engine.impl.pvm.process.ActivityImpl;
import org.camunda.bpm.engine.impl.pvm.process.ScopeImpl;
import org.camunda.bpm.engine.impl.util.ClockUtil;
import org.camunda.bpm.engine.impl.util.xml.Element;
import org.camunda.bpm.engine.rest.CustomJacksonDateFormatListener;
import org.camunda.bpm.engine.rest.security.auth.ProcessEngineAuthenticationFilter;
import org.camunda.bpm.engine.rest.security.auth.impl.HttpBasicAuthenticationProvider;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.stereotype.Component;

/**
 * Gives each test a process engine of its own inside one JVM. The test rig compiles this into the
 * example engine, with the vendor's name replaced to suit the flavor.
 */
@Component
@ConditionalOnBooleanProperty("rig.enabled")
public class Rig {
  private static final String ADMIN = "demo";
  private static final String ADMIN_GROUP = "camunda-admin";
  private static final String ENGINES_PATH = "/engine-rest/engine/";

  private final Map<String, ProcessEngine> engines = new ConcurrentHashMap<>();

  /** Whom each task's mails went to. A rollback takes none back. */
  private final Map<String, List<String>> mails = new ConcurrentHashMap<>();

  /** Parsing the SQL mappings is most of an engine's start-up, so all share those of the first. */
  private volatile Configuration mappings;

  Rig(@Value("${rig.clock-offset-ms:0}") long clockOffset) {
    if (clockOffset != 0) {
      ClockUtil.offset(clockOffset);
    }
  }

  /** Models call this from a listener, as rig.mail(task). */
  public void mail(DelegateTask task) {
    mails
        .computeIfAbsent(task.getId(), id -> new CopyOnWriteArrayList<>())
        .add(Objects.toString(task.getAssignee(), ""));
  }

  /** Models call this from a listener, as rig.refuse(task, 'ana'). */
  public void refuse(DelegateTask task, String assignee) {
    if (assignee.equals(task.getAssignee())) {
      throw new IllegalArgumentException(assignee + " may not have this task");
    }
  }

  /** It does nothing unless a context parameter names a format. */
  @Bean
  CustomJacksonDateFormatListener dateFormat() {
    return new CustomJacksonDateFormatListener();
  }

  /** GET /rig/mails?task=ID lists whom a task's mails went to. */
  @Bean
  ServletRegistrationBean<HttpServlet> sentMails() {
    return json("/rig/mails", request -> mails.getOrDefault(request.getParameter("task"), List.of()));
  }

  /** GET /rig/logins?engine=NAME&user=ID tells what the REST API does not. */
  @Bean
  ServletRegistrationBean<HttpServlet> logins() {
    return json(
        "/rig/logins",
        request -> {
          ProcessEngine engine = ProcessEngines.getProcessEngine(request.getParameter("engine"));
          User user =
              engine.getIdentityService().createUserQuery().userId(request.getParameter("user")).singleResult();
          int failed = ((UserEntity) user).getAttempts();
          int allowed =
              ((ProcessEngineConfigurationImpl) engine.getProcessEngineConfiguration()).getLoginMaxAttempts();
          return Map.of("failed", failed, "locked", failed >= allowed);
        });
  }

  private static ServletRegistrationBean<HttpServlet> json(
      String path, Function<HttpServletRequest, Object> answer) {
    HttpServlet servlet =
        new HttpServlet() {
          @Override
          protected void doGet(HttpServletRequest request, HttpServletResponse response)
              throws IOException {
            new ObjectMapper().writeValue(response.getOutputStream(), answer.apply(request));
          }
        };
    return new ServletRegistrationBean<>(servlet, path);
  }

  /** PUT /rig/engines/NAME?auth=true&history=full opens an engine, and DELETE closes it. POST with ?do= is for backups. */
  @Bean
  ServletRegistrationBean<HttpServlet> privateEngines() {
    HttpServlet servlet =
        new HttpServlet() {
          @Override
          protected void doPut(HttpServletRequest request, HttpServletResponse response) {
            open(request.getPathInfo().substring(1), configure(request));
          }

          @Override
          protected void doPost(HttpServletRequest request, HttpServletResponse response) throws ServletException {
            try {
              backUpOrRestore(request.getPathInfo().substring(1), request.getParameter("do"));
            } catch (SQLException e) {
              throw new ServletException(e);
            }
          }

          @Override
          protected void doDelete(HttpServletRequest request, HttpServletResponse response) {
            close(request.getPathInfo().substring(1));
          }
        };
    return new ServletRegistrationBean<>(servlet, "/rig/engines/*");
  }

  /** A restore follows a stop, after which the server no longer finds the engine. */
  private void backUpOrRestore(String name, String step) throws SQLException {
    ProcessEngine engine = engines.get(name);
    if (step.equals("stop")) {
      ProcessEngines.unregister(engine);
      return;
    }
    ProcessEngineConfigurationImpl config = (ProcessEngineConfigurationImpl) engine.getProcessEngineConfiguration();
    try (Connection connection = config.getDataSource().getConnection()) {
      String file = "'memFS:/" + name + "'";
      connection.createStatement().execute(step.equals("backup") ? "SCRIPT TO " + file : "DROP ALL OBJECTS; RUNSCRIPT FROM " + file);
      connection.commit();
    }
    if (step.equals("restore")) {
      config.getDeploymentCache().purgeCache();
      ProcessEngines.registerProcessEngine(engine);
    }
  }

  /** Reads testrig.EngineOptions. What is not asked for keeps the engine's default. */
  private static ProcessEngineConfigurationImpl configure(HttpServletRequest request) {
    Predicate<String> on = name -> Boolean.parseBoolean(request.getParameter(name));
    ProcessEngineConfigurationImpl config = new StandaloneProcessEngineConfiguration();
    config.setHistory(request.getParameter("history"));
    config.setAuthorizationEnabled(on.test("auth"));
    config.setAuthorizationEnabledForCustomCode(on.test("authForCustomCode"));
    config.setEnforceSpecificVariablePermission(on.test("authForVariables"));
    if (on.test("asyncStarts")) {
      config.setCustomPostBPMNParseListeners(new ArrayList<>(List.of(new AsyncStarts())));
    }
    if (on.test("tenantProvider")) {
      config.setTenantIdProvider(new CallersTenant());
    }
    if (on.test("noLoginDelay")) {
      config.setLoginDelayBase(0);
    }
    positive(request, "maxLoginAttempts").ifPresent(config::setLoginMaxAttempts);
    positive(request, "maxResults").ifPresent(config::setQueryMaxResultsLimit);
    return config;
  }

  private static Optional<Integer> positive(HttpServletRequest request, String name) {
    return Optional.ofNullable(request.getParameter(name)).map(Integer::valueOf).filter(n -> n > 0);
  }

  private void open(String name, ProcessEngineConfigurationImpl config) {
    // H2 is to keep parsed statements, but not their results.
    String settings = ";LOCK_TIMEOUT=10000;QUERY_CACHE_SIZE=100;OPTIMIZE_REUSE_RESULTS=0";
    PooledDataSource database = new PooledDataSource("org.h2.Driver", "jdbc:h2:mem:" + name + settings, "sa", "");
    database.setDefaultAutoCommit(false);
    database.setPoolMaximumActiveConnections(20);
    database.setPoolMaximumIdleConnections(20);

    config.setProcessEngineName(name);
    config.setDataSource(database);
    config.setDatabaseSchemaUpdate("true");
    config.setBeans(new HashMap<>(Map.of("rig", this)));
    config.setIdGenerator(new StrongUuidGenerator());
    config.setJobExecutorActivate(true);
    config.setDbMetricsReporterActivate(false);
    if (mappings != null) {
      config.setSqlSessionFactory(new Sessions(mappings, database));
    }

    ProcessEngine engine = config.buildProcessEngine();
    mappings = config.getSqlSessionFactory().getConfiguration();
    if (config.isAuthorizationEnabled()) {
      createAdmin(engine);
    }
    engines.put(name, engine);
  }

  /** H2 drops an in-memory database with its last connection. */
  private void close(String name) {
    ProcessEngine engine = engines.remove(name);
    engine.close();
    ((PooledDataSource) engine.getProcessEngineConfiguration().getDataSource()).forceCloseAll();
  }

  /** Asks for a password on just those engines that check rights. */
  @Bean
  FilterRegistrationBean<Filter> privateEngineAuth() {
    Filter filter =
        new ProcessEngineAuthenticationFilter() {
          @Override
          public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
              throws IOException, ServletException {
            if (checksRights(((HttpServletRequest) request).getRequestURI())) {
              super.doFilter(request, response, chain);
            } else {
              chain.doFilter(request, response);
            }
          }
        };
    FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(filter);
    registration.addUrlPatterns(ENGINES_PATH + "*");
    registration.addInitParameter(
        "authentication-provider", HttpBasicAuthenticationProvider.class.getName());
    registration.setAsyncSupported(true);
    return registration;
  }

  private boolean checksRights(String path) {
    if (!path.startsWith(ENGINES_PATH)) {
      return false;
    }
    ProcessEngine engine = engines.get(path.substring(ENGINES_PATH.length()).split("/", 2)[0]);
    return engine != null && engine.getProcessEngineConfiguration().isAuthorizationEnabled();
  }

  private static void createAdmin(ProcessEngine engine) {
    IdentityService identities = engine.getIdentityService();
    User user = identities.newUser(ADMIN);
    user.setPassword(ADMIN);
    identities.saveUser(user);
    Group group = identities.newGroup(ADMIN_GROUP);
    identities.saveGroup(group);
    identities.createMembership(ADMIN, ADMIN_GROUP);

    for (Resources resource : Resources.values()) {
      Authorization grant =
          engine.getAuthorizationService().createNewAuthorization(Authorization.AUTH_TYPE_GRANT);
      grant.setGroupId(ADMIN_GROUP);
      grant.setResource(resource);
      grant.setResourceId(Authorization.ANY);
      grant.addPermission(Permissions.ALL);
      engine.getAuthorizationService().saveAuthorization(grant);
    }
  }

  /** Gives a new instance its caller's tenant, and refuses a caller with none or several. */
  private static final class CallersTenant implements TenantIdProvider {
    @Override
    public String provideTenantIdForProcessInstance(TenantIdProviderProcessInstanceContext context) {
      return tenant();
    }

    @Override
    public String provideTenantIdForCaseInstance(TenantIdProviderCaseInstanceContext context) {
      return tenant();
    }

    @Override
    public String provideTenantIdForHistoricDecisionInstance(
        TenantIdProviderHistoricDecisionInstanceContext context) {
      return tenant();
    }

    private static String tenant() {
      Authentication caller = Context.getCommandContext().getAuthentication();
      List<String> tenants = caller == null || caller.getTenantIds() == null ? List.of() : caller.getTenantIds();
      if (tenants.size() != 1) {
        throw new IllegalStateException("the caller has " + tenants.size() + " tenants instead of one");
      }
      return tenants.get(0);
    }
  }

  /** Leaves every process to a job from its start, as some plugins do. */
  private static final class AsyncStarts extends AbstractBpmnParseListener {
    @Override
    public void parseStartEvent(Element element, ScopeImpl scope, ActivityImpl start) {
      start.setAsyncBefore(true);
    }
  }

  /** Opens sessions with shared mappings on one engine's own database. */
  private static final class Sessions extends DefaultSqlSessionFactory {
    private final DataSource database;

    Sessions(Configuration mappings, DataSource database) {
      super(mappings);
      this.database = database;
    }

    @Override
    public SqlSession openSession() {
      try {
        Connection connection = database.getConnection();
        connection.setAutoCommit(false);
        return openSession(connection);
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
