function mpc = three_buses
% A cheap plant in the west, a dear one in the east, and a phase shifter between them.
mpc.version = '2';
mpc.baseMVA = 100;
%  bus type Pd  Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
   1   3    0   0  0  0  1    1  0  220    1    1.1  0.9;
   2   2    40  0  0  0  1    1  0  220    1    1.1  0.9;
   3   1    150 0  5  0  1    1  0  220    1    1.1  0.9;
];
%  bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
   1   0  0  0    0    1  100   1      250  30;
   2   0  0  0    0    1  100   1      150  20;
];
%  from to r x    b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
   1    2  0 0.1  0 0     0     0     0     0     1      -360   360;
   2    3  0 0.1  0 120   0     0     0     0     1      -360   360;
   1    3  0 0.1  0 80    0     0     1.05  2     1      -360   360;
];
%  model startup shutdown n data
mpc.gencost = [
   2     900     0        2 18 200 0   0;
   1     300     0        2 20 900 150 5450;
];
