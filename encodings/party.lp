{ invite(ann); invite(bob); invite(eve) }.   % Invite any of them,
:- invite(ann), invite(bob), invite(eve).    % but not all three.
