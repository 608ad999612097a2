workflow: ./release.yaml
x-release: &release {repository: /srv/git/tool, version: 1.2.3, registry: 'https://registry.example/tool'}
x-commands: &commands {checkout: {output: "c0ffee\n"}, build: {output: ''}, test: {output: ''}, publish: {output: ''}}
cases:
  - name: an approved release is published
    input: *release
    mocks: *commands
    answers: {approve: {value: APPROVED, by: manager-1, roles: [release-manager]}}
    expect:
      output: {version: 1.2.3, commit: c0ffee, published: true}

  - name: a rejected one is not
    input: *release
    mocks: *commands
    answers: {approve: REJECTED}
    expect:
      output: {version: 1.2.3, commit: c0ffee, published: false}

  - name: nobody is asked when the tests fail
    input: *release
    mocks: {<<: *commands, test: {error: {status: 500}}}
    expect: {status: faulted, notRan: [approve]}
