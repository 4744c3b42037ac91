package database

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lib/pq"
)

const defaultConnectTimeout = 5 * time.Second

// address is a connection string, read as libpq would where lib/pq differs.
type address struct {
	// hosts each have one host, and no server parameters.
	hosts []pq.Config
	// settings are the server parameters. A pooler refuses them in the greeting.
	settings map[string]string
	// timeout is for connecting to one host.
	timeout time.Duration
}

func parseAddress(dsn string) (address, error) {
	a, err := readAddress(strings.TrimSpace(dsn))
	if err != nil {
		return a, fmt.Errorf("read database URL: %w", err)
	}
	return a, nil
}

func readAddress(dsn string) (address, error) {
	read := readPairs
	if strings.HasPrefix(dsn, "postgres://") || strings.HasPrefix(dsn, "postgresql://") {
		read = readURL
	}
	params, err := read(dsn)
	if err != nil {
		return address{}, err
	}
	if err := dropUnsupported(params); err != nil {
		return address{}, err
	}
	if ports := strings.Split(params["port"], ","); len(ports) > 1 && ports[0] == "" {
		params["port"] = "5432" + params["port"] // lib/pq fills in only the others
	}
	cfg, err := pq.NewConfig(writePairs(params))
	if err != nil {
		return address{}, err
	}

	a := address{timeout: cmp.Or(max(cfg.ConnectTimeout, 0), defaultConnectTimeout)}
	a.settings, cfg.Options = readOptions(cfg.Options)
	maps.Copy(a.settings, cfg.Runtime)
	hosts := append([]pq.ConfigMultihost{{Host: cfg.Host, Hostaddr: cfg.Hostaddr, Port: cfg.Port}}, cfg.Multi...)
	cfg.Runtime, cfg.Multi, cfg.ConnectTimeout = nil, nil, 0

	// A standby is of no use to us. A lone one is let in, for doctor to name it.
	if slices.Contains([]pq.TargetSessionAttrs{"", pq.TargetSessionAttrsAny, pq.TargetSessionAttrsPreferStandby}, cfg.TargetSessionAttrs) {
		cfg.TargetSessionAttrs = pq.TargetSessionAttrsAny
		if len(hosts) > 1 {
			cfg.TargetSessionAttrs = pq.TargetSessionAttrsReadWrite
		}
	}
	// If the first host is a socket, lib/pq has turned TLS off for all.
	mode := cfg.SSLMode
	if isSocket(hosts[0]) && slices.ContainsFunc(hosts, func(h pq.ConfigMultihost) bool { return !isSocket(h) }) {
		params["host"], params["port"] = "localhost", "5432"
		overTCP, err := pq.NewConfig(writePairs(params))
		if err != nil {
			return address{}, err
		}
		mode = overTCP.SSLMode
	}
	for _, host := range hosts {
		cfg.Host, cfg.Hostaddr, cfg.Port, cfg.SSLMode = host.Host, host.Hostaddr, host.Port, cmp.Or(mode, pq.SSLModePrefer)
		if isSocket(host) {
			cfg.SSLMode = pq.SSLModeDisable
		}
		a.hosts = append(a.hosts, cfg)
	}
	return a, nil
}

func isSocket(h pq.ConfigMultihost) bool {
	return !h.Hostaddr.IsValid() && (filepath.IsAbs(h.Host) || strings.HasPrefix(h.Host, "@"))
}

// unsupported are the parameters of libpq that lib/pq would pass on to the
// server, each with the values that ask for nothing. Nil stands for any.
var unsupported = map[string][]string{
	"keepalives": nil, "keepalives_idle": nil, "keepalives_interval": nil, "keepalives_count": nil, "tcp_user_timeout": nil,
	"sslcompression": nil, "gsslib": nil, "gssdelegation": nil,
	"channel_binding": {"disable", "prefer"}, "gssencmode": {"disable", "prefer"}, "sslcertmode": {"allow"},
	"sslpassword": {}, "sslcrl": {}, "sslcrldir": {}, "require_auth": {}, "requirepeer": {},
}

// dropUnsupported refuses what would otherwise be less safe than was asked for.
func dropUnsupported(params map[string]string) error {
	for name, harmless := range unsupported {
		if value := params[name]; value != "" && harmless != nil && !slices.Contains(harmless, value) {
			return fmt.Errorf("teamsync cannot do what %s asks for: leave it out", name)
		}
		delete(params, name)
	}
	return nil
}

var (
	// url.Parse takes neither several hosts nor a socket's escaped directory.
	urlShape  = regexp.MustCompile(`(?s)^\w+://(?:([^/?]*(?:\?[^/=]*)?)@)?([^/?]*)/?([^?]*)\??(.*)$`)
	hostShape = regexp.MustCompile(`^(?:\[([^\]]+)\]|([^\s:\[]*))(?::(\d*))?$`)
	pairShape = regexp.MustCompile(`(?s)^([\w.]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)(?:[^\s\\]|\\.)*)|$)\s*`)
	// optionShape is -c name=value or --name=value.
	optionShape = regexp.MustCompile(`(?s)(?:^|\s)(?:-c\s*|--)([\w.-]+)=((?:[^\s\\]|\\.)*)`)
	escaped     = regexp.MustCompile(`(?s)\\(.)`)
)

// No error repeats a part of the string, since any part may be of a password.
var (
	errURL   = errors.New("it must be like postgres://user:password@host:5432/database, with any /, % or @ in the password escaped, as in %2F")
	errPairs = errors.New("it must start with postgres://, or be like host=db user=teamsync password='two words'")
)

func readURL(dsn string) (map[string]string, error) {
	parts := urlShape.FindStringSubmatch(dsn)
	var hosts, ports []string
	for host := range strings.SplitSeq(parts[2], ",") {
		match := hostShape.FindStringSubmatch(host)
		if match == nil {
			return nil, errURL
		}
		hosts, ports = append(hosts, match[1]+match[2]), append(ports, match[3])
	}
	user, password, _ := strings.Cut(parts[1], ":")
	params := map[string]string{"user": user, "password": password, "host": strings.Join(hosts, ","), "dbname": parts[3]}
	if strings.Join(ports, "") != "" {
		params["port"] = strings.Join(ports, ",")
	}
	query, err := url.ParseQuery(parts[4])
	for name, value := range params {
		if err == nil {
			params[name], err = url.PathUnescape(value)
		}
	}
	if err != nil {
		return nil, errURL
	}
	for name, values := range query {
		params[name] = values[len(values)-1]
	}
	if params["ssl"] == "true" { // as JDBC spells it
		delete(params, "ssl")
		params["sslmode"] = cmp.Or(params["sslmode"], string(pq.SSLModeRequire))
	}
	maps.DeleteFunc(params, func(_, value string) bool { return value == "" })
	return params, nil
}

func readPairs(dsn string) (map[string]string, error) {
	params := make(map[string]string)
	for dsn != "" {
		match := pairShape.FindStringSubmatch(dsn)
		if match == nil {
			return nil, errPairs
		}
		params[match[1]], dsn = escaped.ReplaceAllString(match[2]+match[3], "$1"), dsn[len(match[0]):]
	}
	return params, nil
}

func writePairs(params map[string]string) string {
	var pairs strings.Builder
	escape := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	for name, value := range params {
		fmt.Fprintf(&pairs, "%s='%s' ", name, escape.Replace(value))
	}
	return pairs.String()
}

// readOptions takes the server parameters out of options. What is left may be
// how a hosted service finds the server.
func readOptions(options string) (settings map[string]string, rest string) {
	settings = make(map[string]string)
	for _, match := range optionShape.FindAllStringSubmatch(options, -1) {
		settings[strings.ReplaceAll(match[1], "-", "_")] = escaped.ReplaceAllString(match[2], "$1")
	}
	return settings, strings.TrimSpace(optionShape.ReplaceAllString(options, ""))
}
